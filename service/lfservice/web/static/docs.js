// The reference of the routes. Its validator would send the document to another site.

SwaggerUIBundle({ url: "openapi.json", dom_id: "#reference", validatorUrl: null });
