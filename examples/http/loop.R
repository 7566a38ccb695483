# Ask and tell from R, with the packages curl and jsonlite. EVOTELL_URL is the service's HTTP port.
api <- paste0(Sys.getenv("EVOTELL_URL", "http://localhost:8080"), "/api/v1/studies")
call <- function(path, body = NULL) {
  handle <- curl::new_handle()  # the key makes it safe to repeat a request while the service restarts
  curl::handle_setheaders(handle, Authorization = paste("Bearer", Sys.getenv("EVOTELL_TOKEN")),
                          "Idempotency-Key" = paste(Sys.getpid(), runif(1), runif(1)))
  if (!is.null(body)) curl::handle_setopt(handle, postfields = jsonlite::toJSON(body, auto_unbox = TRUE, digits = I(17)))
  for (attempt in 1:300) {
    reply <- tryCatch(curl::curl_fetch_memory(paste0(api, path), handle), error = function(e) list(status_code = 503))
    if (reply$status_code %in% 502:504) { Sys.sleep(1); next }
    data <- jsonlite::parse_json(rawToChar(reply$content))
    return(if (reply$status_code == 200) data else stop(data$detail))
  }
  stop("the service does not answer")
}
simulate <- function(p) (p$x - 1)^2 + (p$y + 2)^2  # your solver goes here
study <- call("", list(name = "r", budget = 30, parameters = list(x = c(-5, 5), y = c(-5, 5))))
while ((asked <- call("/r/ask", list(count = 1)))$status != "finished") {
  for (trial in asked$trials) call("/r/tell", list(id = trial$id, value = simulate(trial$params)))
}
cat("best value", format(call("/r")$best$value, digits = 17), "\n")
