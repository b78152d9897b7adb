# Writes arguments as a config.

toml_text <- function(text) vapply(enc2utf8(text), function(one) as.character(jsonlite::toJSON(one, auto_unbox = TRUE)), "")

toml_value <- function(value, key, data) {
  if (inherits(value, "formula")) value <- as.list(term_texts(value, data))
  if (is.matrix(value)) value <- lapply(seq_len(nrow(value)), function(row) as.list(unname(value[row, ])))
  if (!is.null(names(value))) {
    value <- Filter(Negate(is.null), as.list(value))
    items <- vapply(names(value), function(name) paste(toml_text(name), "=", toml_value(value[[name]], name, data)), "")
    return(paste0("{", paste(items, collapse = ", "), "}"))
  }
  if (is.list(value) || length(value) != 1) {
    return(paste0("[", paste(vapply(value, toml_value, "", key, data), collapse = ", "), "]"))
  }
  toml_scalar(value, key)
}

toml_scalar <- function(value, key) {
  if (!is.atomic(value) || is.na(value)) refuse(key, ": is not text, a number, a formula or a list of those")
  if (is.logical(value)) {
    return(tolower(value))
  }
  if (is.numeric(value)) {
    return(tolower(sprintf("%.17g", as.double(value))))
  }
  # The config lies in another folder, where a relative path would lead nowhere.
  toml_text(if (key == "file") normalizePath(value, mustWork = FALSE) else as.character(value))
}

# A formula is a condition, a list of terms or an equation, as its key demands.
key_value <- function(value, key, data) {
  keys <- config_keys()
  if (!inherits(value, "formula") || key %in% keys$key[keys$takes == "a list"]) {
    return(value)
  }
  if (key == "where") {
    return(spell(translate_value(value[[2]], data)))
  }
  if (key %in% c("id", "time", "cluster", "weights") && is.name(value[[2]])) as.character(value[[2]]) else formula_text(value, data)
}

config_text <- function(name, arguments, data) {
  keys <- config_keys()
  names(arguments)[names(arguments) == "chains"] <- "count"
  table <- keys$table[match(names(arguments), keys$key)]
  content <- function(wanted) toml_value(arguments[table %in% wanted], "", data)
  c(
    paste("data =", content("data")),
    paste("chains =", content("chains")),
    paste0("models.", toml_text(name), " = ", content(c("model", NA)))
  )
}

# Speaks of arguments and a data frame, where the program speaks of a config and a file.
rewording <- function(scratch) {
  function(message) {
    swap <- function(from, to) gsub(from, to, message, fixed = TRUE)
    if (startsWith(message, file.path(scratch, "study.toml"))) message <- sub("^.*?study\\.toml[^ ]*( line \\d+)?: ", "", message)
    message <- swap(file.path(scratch, "data.parquet"), "the data frame")
    message <- swap(scratch, "the temporary folder")
    message <- gsub(" (under|in) \\[data\\]|--set data\\.|chains\\.(?=[a-z])", "", message, perl = TRUE)
    sub("^(--set [^:]*: )?(models\\.[A-Za-z0-9_-]+(\\.|: )|data\\.)", "", message)
  }
}

new_scratch <- function() {
  scratch <- tempfile("bsfa-")
  dir.create(scratch)
  normalizePath(scratch, winslash = "/")
}
