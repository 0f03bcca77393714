"""Monte Carlo: jobs are moved through a system and timed. No formula of a model is used."""
