declare module "jstat" {
  const jStat: {
    gammaln(value: number): number;
    normal: { inv(probability: number, mean: number, deviation: number): number };
  };
  export default jStat;
}
