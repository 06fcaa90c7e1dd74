"""The loaded project, one comparison from files to report, and the build of a site."""
