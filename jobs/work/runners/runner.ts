import { loadSteps } from "../../../api/load-steps.ts";
import { compile, type Pipeline } from "../../../api/pipeline.ts";
import { copySecrets, type Secrets } from "../../../src/lib/secrets.ts";
import { type StageHooks, type StageRequest, type StageResult, stage } from "../stage.ts";

export interface CompileSettings {
  steps: string | undefined;
  python: string | undefined;
  files?: Readonly<Record<string, string>>;
  allowCode: boolean | undefined;
  secrets: Secrets;
}

export function compileSettingsOf(options: Partial<CompileSettings>): CompileSettings {
  const { steps, python, files, allowCode, secrets } = options;
  return { steps, python, files, allowCode, secrets: copySecrets(secrets) };
}

/** Stages inputs: on this thread, on another, or in a child process. */
export interface Runner {
  readonly settings: CompileSettings;
  stage(request: StageRequest, hooks: StageHooks): Promise<StageResult>;
  close(): Promise<void>;
}

/** Stages inputs on the thread that calls it. */
export class LocalRunner implements Runner {
  /** Compiled pipelines, by config. A worker serves many jobs, so only the latest are kept. */
  private readonly pipelines = new Map<string, Pipeline>();
  private active = 0;

  constructor(readonly settings: CompileSettings) {}

  async compile(config: string | readonly unknown[]): Promise<Pipeline> {
    const { steps, ...options } = this.settings;
    return compile(config, { ...(steps !== undefined && (await loadSteps(steps))), ...options });
  }

  /** Takes over a pipeline that has been compiled from this config. */
  keep(config: string, pipeline: Pipeline): void {
    this.pipelines.set(config, pipeline);
  }

  async stage(request: StageRequest, hooks: StageHooks): Promise<StageResult> {
    const { config } = request.settings;
    this.active++;
    try {
      if (!this.pipelines.has(config)) {
        if (this.active === 1) await this.close();
        const pipeline = await this.compile(config);
        if (this.pipelines.has(config)) await pipeline.close();
        else this.keep(config, pipeline);
      }
      return await stage(this.pipelines.get(config) as Pipeline, request, hooks);
    } finally {
      this.active--;
    }
  }

  async close(): Promise<void> {
    const pipelines = [...this.pipelines.values()];
    this.pipelines.clear();
    await Promise.all(pipelines.map((pipeline) => pipeline.close()));
  }
}
