"""`python -m tofwatch`."""

from tofwatch._cli import main

if __name__ == "__main__":
    main()
