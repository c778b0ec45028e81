export interface ClusterOptions {
  redis: string;
  queue?: string;
  onNotice?: (message: string) => void;
}

export interface WorkerOptions extends ClusterOptions {
  /** Default: the cores available. */
  threads?: number;
  maxCells?: number;
}

export interface ClusterWorker {
  /** Hands the running jobs back to the queue, and leaves the cluster. */
  close(): Promise<void>;
}
