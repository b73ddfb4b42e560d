"""The figures and tables of Müller, Klumpp and Lipowsky (2008)."""
