"""Formulas, TeX and misread bytes as plain characters. What has no sure plain form is left as it is written."""
