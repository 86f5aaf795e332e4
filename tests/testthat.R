library(testthat)
library(sltree)

test_check("sltree")
