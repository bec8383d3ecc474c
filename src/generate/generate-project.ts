import type { Report } from "../diagnostics/report.ts";
import type { Pipeline, Project } from "../model/project.ts";
import { byObject } from "../values/remember.ts";
import { NO_MAPPING } from "../values/value.ts";
import { pipelineResource, wheelsResource } from "./bundle/pipeline-resource.ts";
import { monitoringFiles, monitoringFolders } from "./monitoring/index.ts";
import {
  type Content,
  codeFolder,
  type Generated,
  type OwnedFolder,
  RESOURCES_FOLDER,
  WHEELS_FOLDER,
} from "./output.ts";
import { checkOutputNames } from "./output-names.ts";
import { pipelineFiles } from "./pipeline.ts";

export interface Selection {
  /** Generates only these, and owns only their output. */
  readonly pipelines?: readonly string[];
  /** Is given each pipeline's files as soon as they are made, unless a finding stops generation. */
  readonly onFiles?: (files: ReadonlyMap<string, Content>) => void;
}

/** A pull request's check generates the head twice: to diff it, and to write it. */
const sourcesIn = byObject((project: Project) => byObject((pipeline: Pipeline) => pipelineFiles(project, pipeline)));

/** Everything that one environment generates. Nothing is written. */
export async function generateProject(project: Project, report: Report, selection: Selection = {}): Promise<Generated> {
  checkOutputNames(project, report);
  const only = selection.pipelines?.length ? selection.pipelines : undefined;
  const pipelines = [...project.pipelines.values()].filter(({ name }) => !only || only.includes(name));
  const withMonitoring = !only || (project.monitoring !== undefined && only.includes(project.monitoring.pipeline));
  const files = new Map<string, Content>(withMonitoring ? monitoringFiles(project) : []);
  for (const pipeline of pipelines) {
    const own = await filesOf(project, pipeline);
    if (report.refusals === 0) selection.onFiles?.(own);
    own.forEach((content, path) => void files.set(path, content));
  }
  return {
    files,
    folders: pipelines.map(({ name }) => `${codeFolder(project.env)}/${name}`),
    owned: [...ownedFolders(project, only), ...(withMonitoring ? monitoringFolders(project) : [])],
  };
}

async function filesOf(project: Project, pipeline: Pipeline): Promise<Map<string, Content>> {
  const files = new Map<string, Content>();
  const { name, settings } = pipeline;
  const code = codeFolder(project.env);
  const sources = sourcesIn(project)(pipeline);
  let wheelPath: string | undefined;
  if (settings?.packaging === "wheel") {
    const { buildWheel } = await import("./wheel.ts");
    const wheel = buildWheel(name, project.env, sources);
    wheelPath = `${code}/${WHEELS_FOLDER}/${name}/dist/${wheel.fileName}`;
    files.set(`${code}/${name}/${wheel.runnerName}`, wheel.runner).set(wheelPath, wheel.bytes);
  } else {
    const folder = `${code}/${name}/`;
    sources.forEach((text, path) => void files.set(folder + path, text));
  }
  if (!project.bundle) return files;
  files.set(
    `${RESOURCES_FOLDER}/${name}.pipeline.yml`,
    pipelineResource(name, settings?.values ?? NO_MAPPING, wheelPath),
  );
  if (wheelPath && settings?.artifactVolume) {
    files.set(`${RESOURCES_FOLDER}/_wheels.bundle.yml`, wheelsResource(project.env, settings.artifactVolume));
  }
  return files;
}

function ownedFolders({ env, bundle }: Project, only: readonly string[] | undefined): OwnedFolder[] {
  const code = codeFolder(env);
  const paths = only
    ? only.flatMap((name) => [`${code}/${name}`, `${code}/${WHEELS_FOLDER}/${name}`])
    : [code, ...(bundle ? [RESOURCES_FOLDER] : [])];
  return paths.map((path) => ({ path, deep: true }));
}
