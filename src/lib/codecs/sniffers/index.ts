export * as nordic from './nordic.js';
export * as sensniff from './sensniff.js';
export * as ti from './ti.js';
