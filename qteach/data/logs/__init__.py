"""From a log of jobs, as people save it, to a model that fits."""
