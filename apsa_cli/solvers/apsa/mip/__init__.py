"""The mixed-integer programs, and CBC and HiGHS to solve them."""
