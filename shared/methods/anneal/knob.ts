export const E = (name: string, fallback: number) => Number(process.env[name] ?? fallback);
