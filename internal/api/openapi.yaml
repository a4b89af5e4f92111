openapi: 3.0.3
info:
  title: satfolio jobs
  version: "1"
  description: |
    Hand formulas to a running daemon, and follow, cancel and retry its jobs. The daemon serves these routes
    on the socket satfolio.sock in its state folder, without a token, and on --listen if it has a --token-file.
    A parameter that a route does not know is refused. Fields may be added to any reply.
security:
  - token: []
  - {}
paths:
  /api/jobs:
    post:
      operationId: submit
      summary: Submit a formula
      description: |
        The job is on disk before the reply is sent, and the same request sent again leads to the same job.
        A term that is left out is the daemon's general setting.
      parameters:
        - name: Idempotency-Key
          in: header
          description: |
            Names the job, whose id is then the first 32 hex digits of the key's SHA-256. Without a key the id follows
            from the body, name and terms, and a job that was cancelled or had an error is tried again.
          schema: {type: string}
        - name: name
          in: query
          description: What the result and the log call the job. It is only text, of at most 4096 bytes.
          schema: {type: string, default: formula}
        - $ref: "#/components/parameters/wait"
        - name: abandon
          in: query
          description: Cancel the job once nobody has asked for it for this long (1s or more).
          schema: {$ref: "#/components/schemas/Time"}
        - name: timeout
          in: query
          description: Solver CPU time, summed over the job's runs. 8760h stands for no limit.
          schema: {$ref: "#/components/schemas/Time"}
        - name: deadline
          in: query
          description: Wall-clock time, from when the job leaves the queue.
          schema: {$ref: "#/components/schemas/Time"}
        - name: priority
          in: query
          description: The job's weight against others.
          schema: {type: number, minimum: 0.001, maximum: 1000}
        - name: solvers
          in: query
          description: Some of the daemon's members, with commas between them.
          schema: {type: string}
        - name: check-unsat
          in: query
          description: How UNSAT is verified.
          schema: {type: string, enum: [none, second, proof]}
        - name: proof
          in: query
          description: Keep a proof of UNSAT.
          schema: {type: boolean}
        - name: proof-format
          in: query
          description: Its format. dsr also allows steps that break symmetry. Where only `proof` is given, it is drat.
          schema: {type: string, enum: [drat, dsr]}
        - name: core
          in: query
          description: Check a proof of UNSAT, and keep the clauses that it uses.
          schema: {type: boolean}
        - name: require-proof
          in: query
          description: Check a proof of UNSAT. An UNSAT that is not proved gets the status `timeout`, and an error that begins with `unproved:`.
          schema: {type: boolean}
        - name: relaxed
          in: query
          description: Accept fewer clauses than the header declares.
          schema: {type: boolean}
      requestBody:
        description: DIMACS CNF, plain or packed with gzip, bzip2, xz, lzma or zstd. Anything else gets the result `rejected`.
        required: true
        content:
          application/octet-stream:
            schema: {type: string, format: binary}
      responses:
        "200": {$ref: "#/components/responses/Result"}
        "202": {$ref: "#/components/responses/Open"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "408": {$ref: "#/components/responses/Stalled"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Form"}
        "429": {$ref: "#/components/responses/QueueFull"}
        "500": {$ref: "#/components/responses/Failed"}
        "503": {$ref: "#/components/responses/Unavailable"}
        "507": {$ref: "#/components/responses/DiskFull"}
  /api/jobs/{id}:
    get:
      operationId: getJob
      summary: Get a job's result, or its state
      parameters:
        - $ref: "#/components/parameters/id"
        - $ref: "#/components/parameters/wait"
      responses: &job
        "200": {$ref: "#/components/responses/Result"}
        "202": {$ref: "#/components/responses/Open"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "500": {$ref: "#/components/responses/Failed"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /api/jobs/{id}/solution:
    get:
      operationId: getSolution
      summary: Get the s and v lines of a sat or unsat job
      parameters:
        - $ref: "#/components/parameters/id"
      responses: &file
        "200": {$ref: "#/components/responses/File"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "500": {$ref: "#/components/responses/Failed"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /api/jobs/{id}/proof:
    get:
      operationId: getProof
      summary: Get the proof, which may be binary, of a job whose result has `proof`
      parameters:
        - $ref: "#/components/parameters/id"
      responses: *file
  /api/jobs/{id}/core:
    get:
      operationId: getCore
      summary: Get the unsatisfiable core, as DIMACS, of a job whose result has `core`
      parameters:
        - $ref: "#/components/parameters/id"
      responses: *file
  /api/jobs/{id}/cancel:
    post:
      operationId: cancel
      summary: Cancel a job
      description: |
        A job that has a result keeps it. A cancelled file of the watched folder stays so until it changes or is retried.
        Here `wait` is 10s by default, and the cancellation holds across a restart once the reply is 200.
      parameters:
        - $ref: "#/components/parameters/id"
        - $ref: "#/components/parameters/wait"
      responses: *job
  /api/jobs/{id}/retry:
    post:
      operationId: retry
      summary: Try a job again that got no answer
      description: The job keeps its id. One that is sat, unsat, queued or running is left alone.
      parameters:
        - $ref: "#/components/parameters/id"
        - name: timeout
          in: query
          description: The limit for this try, which then has no deadline.
          schema: {$ref: "#/components/schemas/Time"}
        - $ref: "#/components/parameters/wait"
      responses: *job
  /api/queue:
    get:
      operationId: getQueue
      summary: List the jobs that have no result yet, running ones first, then oldest first
      parameters:
        - name: status
          in: query
          schema: {type: string, enum: [queued, running]}
        - name: limit
          in: query
          description: The most rows; 0 is all.
          schema: {type: integer, minimum: 0, default: 0}
      responses:
        "200":
          description: Submitted jobs and files of the watched folder.
          content:
            application/json:
              schema:
                type: array
                items: {$ref: "#/components/schemas/Open"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /api/openapi.yaml:
    get:
      operationId: getDescription
      summary: Get this description
      responses:
        "200":
          description: This file.
          content:
            application/yaml: {}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}
components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: The content of the daemon's --token-file.}
  parameters:
    id:
      name: id
      in: path
      required: true
      description: A submission's id or, for a file of the watched folder, `f-` and its name in base64url without padding.
      schema: {type: string}
    wait:
      name: wait
      in: query
      description: How long to wait for the result. More than 10m counts as 10m.
      schema: {$ref: "#/components/schemas/Time"}
  responses:
    Result:
      description: The job has a result, which need not be an answer.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Result"}
    Open:
      description: The job has no result yet.
      headers:
        Location:
          required: true
          schema: {type: string}
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Open"}
    File:
      description: The file, in the formula's own numbering.
      content:
        text/plain: {}
        application/octet-stream: {}
    BadRequest:
      description: A parameter is unknown or wrong, no solver could meet the terms, or the body broke off.
      content: &refusal
        application/json:
          schema: {$ref: "#/components/schemas/Refusal"}
    Unauthorized:
      description: The token is missing or wrong.
      content: *refusal
    Forbidden:
      description: The daemon has no --token-file, the request is from another site's page, or a daemon with --once was sent a job.
      content: *refusal
    NotFound:
      description: There is no such job, or its result has no such file.
      content: *refusal
    Stalled:
      description: Less than 16 KiB of the body came within --client-timeout.
      content: *refusal
    Conflict:
      description: The key was used for another request, or the job's state does not allow this one.
      content: *refusal
    TooLarge:
      description: The body is larger than --max-upload.
      content: *refusal
    Form:
      description: The body is a multipart form, not the formula itself.
      content: *refusal
    QueueFull:
      description: As many submitted jobs as --max-queue have no result yet.
      headers: &later
        Retry-After:
          required: true
          schema: {type: integer}
      content: *refusal
    Failed:
      description: The daemon could not read or write its files.
      content: *refusal
    Unavailable:
      description: The daemon is stopping, or has too many connections.
      headers: *later
      content: *refusal
    DiskFull:
      description: The disk of the state folder has no room for the formula.
      content: *refusal
  schemas:
    Time:
      type: string
      description: Such as 500ms, 30s or 2h. A bare number is seconds.
    Refusal:
      type: object
      required: [error]
      properties:
        error: {type: string}
    Open:
      type: object
      required: [id, file, status]
      properties:
        id: {type: string}
        file: {type: string}
        status: {type: string, enum: [queued, running]}
        solver: {type: string, description: "A member that says UNSAT, while the job looks for a proof."}
    Result:
      type: object
      description: The id, and the fields of a result file.
      required: [id, file, sha256, status, solver, verified, cached, cpu_seconds, wall_seconds, variables, clauses, slices, warnings, error]
      properties:
        id: {type: string}
        file: {type: string, description: "The job's name, or its path below the watched folder."}
        job: {type: string, description: "The id again, for a submitted job."}
        sha256: {type: string, description: "Of the bytes as they were sent; empty if they were never read whole."}
        status: {type: string, enum: [sat, unsat, timeout, memout, rejected, cancelled, error]}
        solver: {type: string, description: The member that answered.}
        verified: {type: boolean}
        verification: {type: string, enum: [model, second, proof]}
        confirmed_by: {type: string, description: "The second solver, or the proof's checker."}
        proof: {type: string, description: Present if there is a proof to get.}
        proof_format: {type: string, enum: [drat, dsr], description: The format of that proof.}
        core: {type: string, description: Present if there is a core to get.}
        worker: {type: string, description: "The worker that solved it, in a cluster."}
        cached: {type: boolean, description: Whether the answer came from the store.}
        cpu_seconds: {type: number}
        check_seconds: {type: number}
        wall_seconds: {type: number}
        variables: {type: integer}
        clauses: {type: integer}
        slices:
          type: array
          items: {$ref: "#/components/schemas/Slice"}
        warnings:
          type: array
          items: {type: string}
        error: {type: string, description: Why there is no answer.}
    Slice:
      type: object
      required: [solver, seconds, restart]
      properties:
        solver: {type: string}
        seconds: {type: number}
        restart: {type: boolean, description: Whether the slice begins a fresh run.}
