"""Compiled kernels, built from src_pyx. Callers validate; kernels trust their arguments."""
