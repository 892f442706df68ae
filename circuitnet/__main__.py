"""`python -m circuitnet`."""

from circuitnet.cli import main

if __name__ == "__main__":
    main()
