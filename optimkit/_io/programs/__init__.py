"""Files of problems with constraints: OPB, WBO, LP, MPS, QAPLIB, and their part of our JSON."""
