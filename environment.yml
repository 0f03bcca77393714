# For conda users, from this folder:
#   conda env create -f environment.yml
#   conda activate qteach
#   qteach
name: qteach
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - ipykernel>=7.0
  - ipywidgets>=8.1
  - jupyterlab>=4.4
  - matplotlib>=3.10
  - nbclient>=0.10
  - nbformat>=5.10
  - nbgrader>=0.9.6
  - numba>=0.61
  - numpy>=2.0
  - scipy>=1.14
  - typer>=0.16
  - pip
  - pip:
      - -e .[test]
