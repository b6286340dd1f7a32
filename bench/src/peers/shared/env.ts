export function env(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set. The benchmark starts this program and sets it.`);
  return value;
}
