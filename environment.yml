# For conda users: `conda env create -f environment.yml`. A test keeps the pins below
# in step with requirements.txt.
name: tugcore
channels: [conda-forge, nodefaults]
dependencies:
  - python=3.11
  - pip
  - pip:
      - matplotlib==3.11.2
      - llvmlite==0.50.0
      - numba==0.68.1
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pandas==3.1.2
      - platformdirs==4.16.0
      - pydantic==2.14.4
      - PyYAML==6.0.5
      - rich==15.0.0
      - roifile==2026.2.10
      - scipy==1.17.1
      - seaborn==0.13.2
      - snakemake==9.27.2
      - snakemake-executor-plugin-slurm==2.8.0
      - xlrd==2.0.2
      - --constraint requirements.txt
      - --editable .
