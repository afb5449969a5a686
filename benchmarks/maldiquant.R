# MALDIquant's usual chain on one spectrum: Rscript maldiquant.R PATH REPEATS
# Prints the points read, their sum, the last m/z, and the CPU seconds of each repeat.
suppressMessages({
  library(MALDIquant)
  library(MALDIquantForeign)
})
arguments <- commandArgs(trailingOnly = TRUE)
path <- arguments[1]

read <- function() {
  if (dir.exists(path)) importBrukerFlex(path, verbose = FALSE) else importTxt(path, verbose = FALSE)
}

chain <- function() {
  spectra <- transformIntensity(read(), method = "sqrt")
  spectra <- smoothIntensity(spectra, method = "SavitzkyGolay", halfWindowSize = 10)
  spectra <- removeBaseline(spectra, method = "SNIP", iterations = 100)
  spectra <- calibrateIntensity(spectra, method = "TIC")
  detectPeaks(spectra, method = "MAD")
}

cpu_seconds <- function(number) sum(system.time(chain(), gcFirst = FALSE)[c("user.self", "sys.self")])

suppressWarnings({
  spectrum <- read()[[1]]
  seconds <- vapply(seq_len(as.integer(arguments[2])), cpu_seconds, 0)
})
cat(sprintf("%.12g", c(length(spectrum), sum(intensity(spectrum)), max(mass(spectrum)), seconds)), "\n")
