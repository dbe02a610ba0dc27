// esbuild, with a record of the files that went into its output. Registered as a module hook, it is the
// esbuild that bundle.mjs imports, so the record follows that script's entry points, aliases and loaders.
import * as esbuild from 'esbuild';

export * from 'esbuild';

/** Relative to the project's folder. Files that tree shaking emptied are left out. */
export const bundledFiles = new Set();

export async function build(options) {
  const result = await esbuild.build({ ...options, metafile: true });
  for (const { inputs } of Object.values(result.metafile.outputs))
    for (const [file, { bytesInOutput }] of Object.entries(inputs))
      if (bytesInOutput > 0) bundledFiles.add(file);
  return result;
}

export function resolve(specifier, context, next) {
  const fromBundle = context.parentURL === new URL('bundle.mjs', import.meta.url).href;
  return next(fromBundle && specifier === 'esbuild' ? import.meta.url : specifier, context);
}
