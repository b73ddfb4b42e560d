"""The kinds of data that can be fitted. `data.py` has what each must answer for."""
