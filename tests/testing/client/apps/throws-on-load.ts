interface Settings {
  url: string;
}

const settings: Settings = JSON.parse("{}");
export const app = settings.url.length;
