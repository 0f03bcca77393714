"""`qteach site`: the lectures and the manual as a static website, with slides."""
