# Rscript seasonal_fit.R FILE COLUMNS METHOD LEVEL...: the loss and the best of three times at each level.
# FILE holds doubles by column: the values, then the design.
suppressMessages(library(quantreg))
arguments <- commandArgs(trailingOnly = TRUE)
cells <- readBin(arguments[1], "double", file.size(arguments[1]) / 8)
table <- matrix(cells, ncol = as.integer(arguments[2]))
values <- table[, 1]
design <- table[, -1]
set.seed(1)
for (level in as.numeric(arguments[-(1:3)])) {
  best <- Inf
  for (run in 1:3) {
    taken <- system.time(fit <- suppressWarnings(rq.fit(design, values, tau = level, method = arguments[3])))
    best <- min(best, taken[["elapsed"]])
  }
  residuals <- values - design %*% fit$coefficients
  cat(sprintf("%.6f %.4f\n", sum(residuals * (level - (residuals < 0))), best))
}
