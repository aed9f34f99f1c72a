export { S3FileSystem, type S3FileSystemOptions } from "./s3-file-system.ts";
