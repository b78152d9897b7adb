# Carries data frames to the program and back.

# Gives a labelled column its labels if it is named as a factor, and otherwise its numbers.
plain_data <- function(data, factors) {
  if (!is.data.frame(data)) refuse("data must be a data frame, not ", class(data)[1])
  columns <- lapply(stats::setNames(nm = names(data)), function(name) plain_column(data[[name]], name %in% factors))
  list2DF(Filter(function(column) is.atomic(column) && is.null(dim(column)), columns), nrow(data))
}

plain_column <- function(column, is_factor) {
  labels <- attr(column, "labels", exact = TRUE)
  if (inherits(column, c("factor", "Date", "POSIXct")) || !is.atomic(column) || !is.null(dim(column))) {
    return(column)
  }
  if (inherits(column, "integer64")) {
    return(as.character(column))
  }
  values <- replace(as.vector(unclass(column)), is.na(column), NA)
  if (!is_factor || is.null(labels)) {
    return(values)
  }
  levels <- sort(unique(values))
  factor(values, levels, ifelse(levels %in% labels, names(labels)[match(levels, labels)], levels))
}

write_data <- function(data, scratch) {
  data[] <- lapply(data, function(column) if (is_text(column)) enc2utf8(as.character(column)) else column)
  path <- file.path(scratch, "data.parquet")
  nanoparquet::write_parquet(data, path, compression = "uncompressed")
  path
}

read_parquet <- function(path) as.data.frame(nanoparquet::read_parquet(path))

# What results take from the user's data: its rows' names, and its own ids and times.
row_labels <- function(data, columns) {
  columns <- Filter(function(name) name %in% names(data), columns)
  list(names = attr(data, "row.names"), columns = lapply(columns, function(name) data[[name]]))
}

label_rows <- function(rows, labels) {
  rows$converged <- rows$converged == 1
  for (key in names(labels$columns)) rows[[key]] <- labels$columns[[key]][rows$row]
  row.names(rows) <- if (is.null(labels)) rows$row else labels$names[rows$row]
  rows
}
