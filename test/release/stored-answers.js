/** What a server says of every study in its store, by the study's name. */
export async function answersOf(url) {
  const get = async (path) => {
    const response = await fetch(`${url}/api/v1/studies${path}`);
    if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
    return response;
  };
  const answers = {};
  for (const { name } of (await (await get("")).json()).items) {
    const json = async (path) => (await get(`/${name}${path}`)).json();
    const { state, spec, budget, baseline, best } = await json("");
    answers[name] = {
      status: { state, spec, budget, baseline, best },
      front: (await json("/front")).items.map(({ id }) => id),
      results: await json("/results?limit=1000"),
      bestBlif: await (await get(`/${name}/points/${best.id}/netlist?format=blif`)).text(),
    };
  }
  return answers;
}
