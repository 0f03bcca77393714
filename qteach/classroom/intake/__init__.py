"""From a downloaded zip or a folder to one repaired notebook for each student."""
