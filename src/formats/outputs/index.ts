export {
  CONTAINERS,
  type Container,
  containerNamed,
  decodedRateOf,
  extensionOf,
  type Output,
  outputFor,
} from './outputs.ts';
export { ownOutput } from './own-output.ts';
