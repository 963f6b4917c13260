"""Every job as a function. The command line and the desk reach the rest of the package only through these modules."""
