from lfscan.cli import main

# Dask's workers import this module again, and must not run the command.
if __name__ == "__main__":
    main()
