install_bsfa <- function(from) {
  staging <- tempfile()
  dir.create(staging)
  on.exit(unlink(staging, recursive = TRUE))
  if (file.exists(file.path(from, "go.mod"))) {
    if (!nzchar(Sys.which("go"))) fail("building a clone needs Go (https://go.dev/dl); a release's archive does not")
    processx::run("go", c("build", "-trimpath", "-ldflags=-s -w", "-o", paste0(staging, "/"), "./cmd/bsfa"),
      wd = from, env = c("current", CGO_ENABLED = "0")
    )
  } else if (!utils::file_test("-f", from)) {
    refuse(from, " is neither a release's archive nor a clone of bsfa")
  } else if (grepl("\\.zip$", from)) {
    utils::unzip(from, exdir = staging)
  } else {
    utils::untar(from, exdir = staging)
  }
  target <- installed_program()
  program <- Filter(function(path) basename(path) == basename(target), list.files(staging, recursive = TRUE, full.names = TRUE))
  if (length(program) != 1 || inherits(try(execute(program, "keys"), silent = TRUE), "try-error")) {
    refuse(from, " holds no bsfa that runs here and suits rbsfa; take the archive for this system, of rbsfa's version")
  }
  dir.create(dirname(target), recursive = TRUE, showWarnings = FALSE)
  if (!file.copy(program, target, overwrite = TRUE)) fail(paste("cannot write", target))
  rm(list = ls(known), envir = known)
  message("Installed ", target)
  invisible(target)
}
