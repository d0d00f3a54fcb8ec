# ranger on one thread. Rscript ranger.R TRAIN.csv TEST.csv POINTS.csv prints JSON: its CPU seconds, less start-up,
# and each point's scores of class 1. The tables have no header, and the last column of TRAIN.csv is the label.
tables <- lapply(commandArgs(trailingOnly = TRUE), function(path) as.matrix(read.csv(path, header = FALSE)))
test <- tables[[2]]
train <- tables[[1]][, seq_len(ncol(test))]
labels <- tables[[1]][, ncol(test) + 1]

# With labels of 0 and 1, a regression forest makes Gini's splits and averages the leaves' class shares. It is faster
# than ranger's probability forest.
score <- function(point) {
  forest <- ranger::ranger(
    x = train, y = labels, num.trees = point[1], mtry = point[2], min.bucket = point[3], min.node.size = 2 * point[3] - 1,
    oob.error = FALSE, num.threads = 1, seed = 1, verbose = FALSE
  )
  predict(forest, test, num.threads = 1)$predictions
}

invisible(score(c(1, 1, 1))) # loads the library
time <- system.time(scores <- apply(tables[[3]], 1, score))
cat(sprintf(
  '{"name": "ranger %s", "seconds": %g, "scores": [[%s]]}\n',
  packageVersion("ranger"), time[["user.self"]] + time[["sys.self"]],
  paste(apply(scores, 2, paste, collapse = ","), collapse = "],[")
))
