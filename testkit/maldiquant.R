# MALDIquant's usual chain on one spectrum: Rscript maldiquant.R PATH
# Prints the points read, their sum and the last m/z. Then, for each number on standard input, it
# runs the chain that often and prints the CPU seconds of each run.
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

say <- function(numbers) {
  cat(sprintf("%.12g", numbers), "\n")
  flush(stdout())
}

suppressWarnings({
  spectrum <- read()[[1]]
  say(c(length(spectrum), sum(intensity(spectrum)), max(mass(spectrum))))
  orders <- file("stdin", "r")
  while (length(repeats <- readLines(orders, 1))) say(vapply(seq_len(as.integer(repeats)), cpu_seconds, 0))
})
