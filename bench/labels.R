# The whole of slt_data() on 5,000 distinct labels, against reading the file that holds them.

label_row <- function(case, labels, role, n_variables) {
  values <- matrix(round(rnorm(5000 * n_variables), 3), 5000)
  colnames(values) <- paste0("GENE", seq_len(n_variables))
  file <- tempfile(fileext = ".csv")
  write.csv(data.frame(label = labels, values), file, row.names = FALSE)
  arguments <- stats::setNames(list(slt_read(file), "label"), c("x", role))
  ratio(
    sprintf("5,000 %s, %d variables: preparing against reading", case, n_variables), "times",
    "<= 1", function() suppressMessages(do.call(slt_data, arguments)), function() slt_read(file)
  )
}

set.seed(1)
guides <- paste0(rep(c("NT", paste0("GENE", 1:1249)), each = 4), "g", 1:4)
label_row("guides", guides, "knockouts", 1249)
compounds <- paste0("BRD-K", 1e7 + 1:3999)
compounds <- c("DMSO", compounds, paste0(compounds[1:1000], "_", compounds[2:1001]))
label_row("drugs and pairs", compounds, "treatment", 200)
label_row("drugs and pairs", compounds, "treatment", 20)
