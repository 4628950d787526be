# As draws.c, to r.bin.
arguments <- commandArgs(trailingOnly = TRUE)
numbers <- as.numeric(arguments[3:5])
data <- matrix(readBin("data.bin", "double", prod(numbers[1:2])), numbers[1], byrow = TRUE)
settings <- list(data, chains = 2, warmup = 20, draws = 20, seed = numbers[3])
if (arguments[1] == "features") settings$likelihood <- arguments[2]
fit <- do.call(getExportedValue("crmcore", paste0("crm_", arguments[1])), settings)
writeBin(c(t(as.matrix(fit$draws))), "r.bin")
