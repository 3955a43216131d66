export { ApiResponse } from './api-response.js';
export { BearerAuth, type BearerAuthOptions } from './bearer-auth.js';
export type { CorsOptions } from './cors.js';
export { type Admission, CrudController, type CrudControllerOptions } from './crud-controller.js';
export type { ApiErrorDefinition } from './error-registry.js';
export type { OpenApiDocument, OpenApiInfo } from './openapi.js';
export {
  CrudResourceConfig,
  type IncludePreloader,
  type ReadModel,
  type ResourceOptions,
} from './resource-config.js';
