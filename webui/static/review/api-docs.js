// Requests that are tried from the page go as the signed-in user.
(() => {
  const domNode = document.getElementById("api-docs");
  SwaggerUIBundle({
    domNode,
    url: domNode.dataset.schema,
    docExpansion: "none",
    defaultModelsExpandDepth: 0,
    deepLinking: true,
    validatorUrl: null,
    requestInterceptor(request) {
      request.headers["X-CSRFToken"] = domNode.dataset.csrf;
      return request;
    },
  });
})();
