export const defineConfig = <Config>(config: Config): Config => config;
export const defineSource = <Source>(source: Source): Source => source;
export const defineLink = <Link>(link: Link): Link => link;
