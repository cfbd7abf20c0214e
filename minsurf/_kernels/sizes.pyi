__pyx_capi__: dict[str, object]  # only other kernels use this one
