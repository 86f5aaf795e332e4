# Fails if a file in R/ uses one of a higher layer, or if files use one another in a circle.
layers <- c(
  "conditions and checks" = "conditions|arguments|objects|resources|cells|tables|graphs|sltree-",
  "reading" = "read|times|edge-",
  "data and trees" = "data|tree|sim-panel",
  "models and priors" = "model|design|prior|problems",
  "engine" = "engine|workers|checkpoint",
  "effects" = "effects-",
  "fit" = "fit|evidence|learn-|search-",
  "queries" = "query-|predict|trust-|simulate|summary|strengths",
  "the front door" = "analyse",
  "pictures and files" = "plot|report|write"
)

files <- list.files("R", "[.]R$")
layer <- vapply(files, function(file) {
  c(which(vapply(paste0("^(", layers, ")"), grepl, NA, file)), NA)[1]
}, 0L)
if (anyNA(layer)) stop("No layer for: ", toString(files[is.na(layer)]), call. = FALSE)

definitions <- lapply(file.path("R", files), function(file) {
  Filter(function(e) is.call(e) && identical(e[[1]], quote(`<-`)), as.list(parse(file)))
})
defined <- lapply(definitions, vapply, function(e) as.character(e[[2]]), "")
home <- rep(seq_along(files), lengths(defined))
defined <- unlist(defined)
if (anyDuplicated(defined)) stop("Defined twice: ", defined[duplicated(defined)], call. = FALSE)

uses <- do.call(rbind, lapply(seq_along(files), function(i) {
  globals <- lapply(definitions[[i]], function(e) codetools::findGlobals(as.function(list(e[[3]]))))
  name <- intersect(as.character(unlist(globals)), defined[home != i])
  data.frame(from = rep(files[i], length(name)), to = files[home[match(name, defined)]], name)
}))
circle <- igraph::components(igraph::graph_from_data_frame(uses), "strong")$membership
upward <- layer[uses$from] < layer[uses$to]
circular <- circle[uses$from] == circle[uses$to]
writeLines(sprintf(
  "%s uses %s of %s, %s", uses$from, uses$name, uses$to,
  ifelse(upward, "a higher layer", "in a circle")
)[if (any(upward)) upward else circular])
quit(status = as.integer(any(upward | circular)))
