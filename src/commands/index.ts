export { applySettings, type Config, readConfig } from './config.ts';
export { execute, findCommand, outcomeOf } from './execute.ts';
export { assign, isNamed, kebab, paramsOf, paramUsage, type Typed, usageOf, valuesOf } from './language/arguments.ts';
export type { Command, Family, Param } from './language/command.ts';
export { ONE_CHANNEL } from './language/effect-command.ts';
export { bestRow, matchesQuery, meantLine } from './language/matching.ts';
export { quote, type Statement, spell, statementsOf } from './language/statements.ts';
export { type DrawnPoint, isPointsType, type PointsType } from './parameters/curves.ts';
export { COMMANDS, FAMILIES, SETTINGS } from './table/index.ts';
