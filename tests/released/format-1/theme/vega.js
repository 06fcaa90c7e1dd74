/* Takes the place of Vega, so that the archive is small and holds nobody else's code. */
