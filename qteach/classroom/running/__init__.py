"""Running a notebook that someone else wrote: the kernel, its limits and its sandbox."""
