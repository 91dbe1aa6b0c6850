"""One module for each command. Each imports its machinery when called, to keep --help quick."""
