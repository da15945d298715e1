"""The model as a sparse matrix, and HiGHS."""
