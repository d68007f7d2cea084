# For conda users: conda env create -f environment.yml, then snakemake --cores all.
# A test keeps this list equal to the dependencies in pyproject.toml, and .ci/conda builds with it.
name: partongp
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - h5py>=3.11
  - jinja2>=3.1
  - matplotlib-base>=3.9
  - numpy>=2.2
  - openpyxl>=3.1
  - pandas>=2.2.2
  - pillow>=10.1
  - pydantic>=2.11
  - pygments>=2.17
  - pyyaml>=6
  - rich>=13.7
  - scipy>=1.14
  - typer>=0.19
  - pip
  - pip:
      - snakemake>=9.20,<10
