// Shipped as it is. Only an ES module can ask where the bundle that holds it is.
export const url = import.meta.url;
