// Writes the declaration of the configuration's type again, with two things that tsc's version lacks:
// - Each key has its description from the schema as its comment, for editors to show.
// - It is made with exactOptionalPropertyTypes, without which `| undefined` is added to every optional key.
import ts from 'typescript';
import { configJsonSchema } from '../dist/config/schema.js';

const SOURCE = 'src/library/types/written.ts';

/** A JSON Schema and the alternatives in it. */
const alternatives = (schema) => [schema, ...(schema.anyOf ?? []).flatMap(alternatives)];

/** Walks a type and the JSON Schemas of the same value together. */
function addComments(node, schemas) {
  let inner = schemas.flatMap(alternatives);
  if (ts.isIndexSignatureDeclaration(node)) inner = inner.flatMap((schema) => schema.additionalProperties || []);
  if (ts.isPropertySignature(node)) {
    inner = inner.flatMap((schema) => schema.properties?.[node.name.text] ?? []);
    const description = inner[0]?.description?.replaceAll('*/', '*\\/');
    if (description)
      ts.addSyntheticLeadingComment(node, ts.SyntaxKind.MultiLineCommentTrivia, `* ${description} `, true);
  }
  ts.forEachChild(node, (child) => addComments(child, inner));
}

const commenter = () => (file) => {
  addComments(file, [configJsonSchema()]);
  return file;
};

const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
const { options } = ts.parseJsonConfigFileContent(config, ts.sys, '.');
const program = ts.createProgram([SOURCE], { ...options, exactOptionalPropertyTypes: true });
const result = program.emit(program.getSourceFile(SOURCE), undefined, undefined, true, {
  afterDeclarations: [commenter],
});
if (result.emitSkipped) throw new Error(`The declaration of ${SOURCE} could not be written.`);
