export { dismissAbsentEditors } from '../absent-editors.ts';
export { joinLink, takeBookmark } from './linked-editor.ts';
