# For conda users, from this folder:
#   conda env create -f environment.yml
#   conda activate qteach
#   qteach
name: qteach
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - charset-normalizer>=3.3
  - comm>=0.1.3
  - filelock>=3.15.1
  - hatchling>=1.27
  - ipykernel>=6.12
  - ipython>=8.20
  - ipywidgets>=8.1
  - jinja2>=3.1
  - jupyter_server>=2.14
  - jupyterlab>=4.4
  - latex2mathml>=3.77
  - lazy-loader>=0.4
  - markdown-it-py>=3.0
  - markupsafe>=2.1.2
  - matplotlib>=3.8.4
  - mdit-py-plugins>=0.4.1
  - nbformat>=5.10
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.2
  - psutil>=6.0
  - rich>=13.7
  - scipy>=1.14
  - sqlalchemy>=2.0
  - tornado>=6.4
  - traitlets>=5.13
  - typer>=0.19
  # For nbgrader and the website. Without these, pip would replace what conda installed.
  - myst-nb
  - notebook
  - pip
  - pip:
      # conda-forge has only 0.9.5, whose Validate button reaches outside the course's folder.
      - nbgrader>=0.9.6
      - -e .[test]
