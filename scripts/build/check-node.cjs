// The first lines of dist/cli.js and of the build. They are in the JavaScript that any Node can read.
if (Number(process.versions.node.split('.')[0]) < 20) {
  console.error('trimbin: Node 20 or later is needed, and this is Node %s', process.versions.node);
  process.exit(1);
}
