"""A stand-in for D-Wave's solver API on loopback, for the real client classes to talk to.

It checks jobs as the service does, and answers classically. It says nothing of a QPU's quality.
"""

import base64
import hashlib
import json
import random
import threading
import zlib
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import dimod
import neal
import numpy as np
import pulp
from dwave.graphs import pegasus_graph

TOKEN = "FAKE-not-a-real-token-Zq7"
QPU, BQM, CQM = "fake_qpu_pegasus", "fake_hybrid_bqm", "fake_hybrid_cqm"
# In microseconds.
PROGRAMMING, THERMALIZATION, READOUT, DELAY, JOB_CAP = 14_000, 1000, 100, 20, 1_000_000
STEPS = {
    ("POST", "problems", 1): "submit",
    ("GET", "problems", 1): "poll",
    ("GET", "problems", 2): "answer",
    ("DELETE", "problems", 1): "cancel",
}


class Refused(Exception):
    pass


@cache
def chip(size):
    """A Pegasus graph with 3% of its qubits and 0.5% of its couplers missing."""
    graph, rng = pegasus_graph(size), random.Random(0)
    graph.remove_nodes_from(rng.sample(sorted(graph), len(graph) * 3 // 100))
    graph.remove_edges_from(rng.sample(sorted(graph.edges), len(graph.edges) // 200))
    return sorted(graph), sorted(tuple(sorted(edge)) for edge in graph.edges)


def qpu_properties(size):
    qubits, couplers = chip(size)
    return {
        "category": "qpu",
        "supported_problem_types": ["ising", "qubo"],
        "topology": {"type": "pegasus", "shape": [size]},
        "num_qubits": 24 * size * (size - 1),
        "qubits": qubits,
        "couplers": couplers,
        "parameters": {"num_reads": "", "annealing_time": ""},
        "num_reads_range": [1, 10_000],
        "annealing_time_range": [0.5, 2000],
        "problem_run_duration_range": [0, JOB_CAP],
        "problem_timing_data": {
            "version": "1.0.0",
            "typical_programming_time": PROGRAMMING,
            "default_programming_thermalization": THERMALIZATION,
            "default_annealing_time": 20,
            "default_readout_thermalization": 0,
            "qpu_delay_time_per_sample": DELAY,
            "readout_time_model": "pwl_linear",
            "readout_time_model_parameters": [0, 6000, READOUT, READOUT],
            "decorrelation_max_nominal_anneal_time": 2000,
            "decorrelation_time_range": [500, 10_000],
            **{
                f"reverse_annealing_{reinit}_reinit_{kind}_time_delta": 0
                for reinit in ("with", "without")
                for kind in ("prog", "delay")
            },
        },
    }


def hybrid_properties(kind, **more):
    parameters = {"time_limit": ""}
    return {"category": "hybrid", "supported_problem_types": [kind], "parameters": parameters, **more}


class FakeSapi:
    """`fault` may be set to "refuse", "fail", "drop", "stall" or "upload". Errors echo the token.

    `troubles` maps a step of a job to what its next requests meet in turn: an HTTP code, "drop", "garbage"
    or "hang". The steps are "upload", "submit", "receipt" (the job is taken), "poll", "answer" and "cancel".
    """

    def __init__(self, size=16):
        limits = ("constraints", "variables", "biases", "quadratic_variables")
        self.solvers = {
            QPU: qpu_properties(size),
            BQM: hybrid_properties("bqm", minimum_time_limit=[[1, 3.0], [1024, 3.0], [4096, 10.0]]),
            CQM: hybrid_properties(
                "cqm", minimum_time_limit_s=5, **{f"maximum_number_of_{what}": 10**5 for what in limits}
            ),
        }
        self.fault, self.troubles, self.over = None, {}, threading.Event()
        self.requests, self.jobs, self.uploads, self.cancelled = [], [], [], []
        self._listen(0)
        self.endpoint = f"http://127.0.0.1:{self._server.server_port}/sapi/"

    def _listen(self, port):
        self._server = ThreadingHTTPServer(("127.0.0.1", port), _Handler)
        self._server.sapi = self

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.over.set()
        self.stop()

    def stop(self):
        self._server.shutdown()
        self._server.server_close()

    def restart(self):
        self._listen(self._server.server_port)
        self.__enter__()

    def reply(self, method, path, query, body):
        match method, path:
            case "GET", ["solvers", "remote"]:
                return [self._describe(name, query) for name in self.solvers]
            case "GET", ["solvers", "remote", name] if name in self.solvers:
                return self._describe(name, query)
            case "POST", ["problems"]:
                return [self._submit(job) for job in json.loads(body)]
            case "GET", ["problems"]:
                return [self._status(int(number)) for number in query["id"][0].split(",")]
            case "GET", ["problems", number]:
                return {**self._status(int(number)), "answer": self.jobs[int(number)]["answer"]}
            case "DELETE", ["problems"]:
                self.cancelled += map(int, numbers := json.loads(body))
                return [self._status(int(number)) for number in numbers]
            case "POST", ["bqm", "multipart"]:
                if self.fault == "upload":
                    raise Refused(f"no uploads for {TOKEN}")
                self.uploads.append({})
                return {"id": str(len(self.uploads) - 1)}
            case "PUT", ["bqm", "multipart", upload, "part", part]:
                self.uploads[int(upload)][int(part)] = body
                return {}
            case "GET", ["bqm", "multipart", upload, "status"]:
                parts = self.uploads[int(upload)].items()
                sums = [{"part_number": n, "checksum": hashlib.md5(data).hexdigest()} for n, data in parts]
                return {"status": "UPLOAD_IN_PROGRESS", "parts": sums}
            case "POST", ["bqm", "multipart", _, "combine"]:
                return {}
        return None

    def _describe(self, name, query):
        identity = {"name": name, **({"version": {"graph_id": "fake"}} if name == QPU else {})}
        if query.get("filter", [""])[0].startswith("none"):
            return {"identity": identity, "status": "ONLINE", "avg_load": 0.0}
        return {"identity": identity, "description": "A fake", "properties": self.solvers[name]}

    def _submit(self, job):
        try:
            if self.fault == "refuse":
                raise Refused(f"no quota is left for {TOKEN}")
            answer = self._anneal(job) if job["solver"]["name"] == QPU else self._hybrid(job)
        except Refused as refusal:
            return {"error_code": 400, "error_msg": str(refusal)}
        self.jobs.append({**job, "answer": answer})
        return {**self._status(len(self.jobs) - 1), "status": "PENDING"}

    def _status(self, number):
        job = self.jobs[number]
        status = {"id": str(number), "type": job["type"], "solver": job["solver"], "label": job.get("label")}
        if number in self.cancelled:
            return {**status, "status": "CANCELLED"}
        if self.fault == "fail":
            return {**status, "status": "FAILED", "error_message": f"the job of {TOKEN} failed"}
        return {**status, "status": "PENDING" if self.fault == "stall" else "COMPLETED"}

    def _anneal(self, job):
        properties, reads = self.solvers[QPU], job["params"].get("num_reads", 1)
        each = job["params"].get("annealing_time", 20) + READOUT + DELAY
        access = PROGRAMMING + THERMALIZATION + reads * each
        if access > JOB_CAP or reads > properties["num_reads_range"][1]:
            raise Refused("the job exceeds the limit on run time or reads")
        # Biases come in the order of the solver's own lists: NaN for an idle qubit, nothing for its couplers.
        linear, quadratic = (np.frombuffer(base64.b64decode(job["data"][k]), "<f8") for k in ("lin", "quad"))
        if len(linear) != len(properties["qubits"]):
            raise Refused("the problem uses qubits that the solver lacks")
        biases = {q: h for q, h in zip(properties["qubits"], linear.tolist(), strict=True) if h == h}
        couplers = [(a, b) for a, b in properties["couplers"] if a in biases and b in biases]
        if len(quadratic) != len(couplers):
            raise Refused("the problem uses couplers that the solver lacks")
        couplings = {pair: j for pair, j in zip(couplers, quadratic.tolist(), strict=True) if j}
        bqm = dimod.BQM(biases, couplings, 0, "SPIN" if job["type"] == "ising" else "BINARY")
        samples = _annealed(bqm, reads, 200, len(self.jobs)).aggregate()
        bits = samples.record.sample[:, [samples.variables.index(qubit) for qubit in biases]] > 0
        return {
            "format": "qp",
            "num_variables": properties["num_qubits"],
            "active_variables": _packed(list(biases), "<i4"),
            "solutions": _packed(np.packbits(bits, axis=1), "u1"),
            "energies": _packed(samples.record.energy, "<f8"),
            "num_occurrences": _packed(samples.record.num_occurrences, "<i4"),
            "timing": {"qpu_access_time": access},
        }

    def _hybrid(self, job):
        data = b"".join(part for _, part in sorted(self.uploads[int(job["data"]["data"])].items()))
        if job["type"] == "cqm":
            samples = _by_highs(dimod.ConstrainedQuadraticModel.from_file(data))
        else:  # The service returns one sample.
            samples = _annealed(dimod.BQM.from_file(data), 40, 500, len(self.jobs)).truncate(1)
        samples.info.clear()
        samples.info["charge_time"] = round(job["params"]["time_limit"] * 1e6)
        return {"format": "bq", "data": samples.to_serializable(pack_samples=job["type"] == "bqm")}


def _annealed(bqm, reads, sweeps, seed):
    return neal.SimulatedAnnealingSampler().sample(bqm, num_reads=reads, num_sweeps=sweeps, seed=seed)


def _by_highs(cqm):
    model = pulp.LpProblem("cqm")
    x = {v: model.add_variable(v, cqm.lower_bound(v), cqm.upper_bound(v), "Integer") for v in cqm.variables}

    def total(expression):
        return pulp.lpSum(bias * x[v] for v, bias in expression.linear.items()) + expression.offset

    model += total(cqm.objective)
    for row in cqm.constraints.values():
        model += pulp.LpConstraint(total(row.lhs), {"<=": -1, "==": 0, ">=": 1}[row.sense.value], rhs=row.rhs)
    model.solve(pulp.HiGHS(msg=False, threads=1))
    return dimod.SampleSet.from_samples_cqm({v: round(x[v].varValue or 0) for v in x}, cqm)


def _packed(values, dtype):
    return base64.b64encode(np.asarray(values, dtype).tobytes()).decode()


class _Handler(BaseHTTPRequestHandler):
    def respond(self):
        sapi, url = self.server.sapi, urlsplit(self.path)
        sapi.requests.append((self.command, url.path))
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        if self.headers.get("Content-Encoding") == "deflate":
            body = zlib.decompress(body)
        if sapi.fault == "drop" and "problems" in url.path:
            return None
        if (token := self.headers.get("X-Auth-Token")) != TOKEN:
            return self.send(401, {"error_code": 401, "error_msg": f"{token} is not a valid token"})
        path = url.path.strip("/").split("/")[1:]
        step = "upload" if path[0] == "bqm" else STEPS.get((self.command, path[0], len(path)))
        if self.troubled(step):
            return None
        try:
            reply = sapi.reply(self.command, path, parse_qs(url.query), body)
        except Refused as refusal:
            return self.send(403, {"error_code": 403, "error_msg": str(refusal)})
        if reply is None:
            return self.send(404, {"error_code": 404, "error_msg": "not found"})
        if step == "submit" and self.troubled("receipt"):
            return None
        return self.send(200, reply)

    do_GET = do_POST = do_PUT = do_DELETE = respond

    def troubled(self, step):
        trouble = next(self.server.sapi.troubles.get(step, iter(())), None)
        if trouble == "hang":
            self.server.sapi.over.wait(20)
        elif trouble == "garbage":
            self.send(200, ["Welcome aboard"])
        elif isinstance(trouble, int):
            self.send(trouble, {"error_code": trouble, "error_msg": "not now"})
        return trouble is not None

    def send(self, code, reply):
        data, wanted = json.dumps(reply).encode(), self.headers.get("Accept", "")
        self.send_response(code)
        # The client checks that it gets the media type and version that it asked for.
        self.send_header("Content-Type", wanted if "vnd.dwave" in wanted else "application/json")
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data)

    def log_message(self, *_):
        pass
