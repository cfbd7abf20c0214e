__pyx_capi__: dict[str, object]  # what other kernels use
